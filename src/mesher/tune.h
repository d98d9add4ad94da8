#include <stdio.h>
#ifndef P
#define P(name, value) (value)
#endif
