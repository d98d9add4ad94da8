/* What all of the source may use without asking: the public types, and the C library. */
#pragma once

#include "tinsmith.h"

#include <assert.h>
#include <errno.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* MinGW's printf takes C11's formats, but checks for those of old Windows unless told. */
#ifdef __MINGW_PRINTF_FORMAT
#define TIN_PRINTF(text, first) __attribute__((format(__MINGW_PRINTF_FORMAT, text, first)))
#else
#define TIN_PRINTF(text, first) __attribute__((format(printf, text, first)))
#endif

#define TIN_COUNT_OF(array) (sizeof(array) / sizeof *(array))
