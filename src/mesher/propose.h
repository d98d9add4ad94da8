#ifndef TIN_MESHER_PROPOSE_H
#define TIN_MESHER_PROPOSE_H

#include "mesher/trial.h"

/* Tries one random edit at or beside a triangle whose vertices the trial's editor owns. */
void tin_try_edit(tin_trial *trial, uint32_t triangle);

#endif
