/* A VRT, and the folder beside it that holds its members. */
#pragma once

#include "job/job.h"

bool tin_is_index(const tin_settings *settings, const char *path);
tin_status tin_plan_index(tin_job *job, const char *path, tin_staging *staging);

/* The name of that folder. */
tin_path tin_members_folder(const tin_staging *staging);

/* Begins the staging, with that folder and the VRT open for writing. */
tin_status tin_begin_index(tin_staging *staging, FILE **file);

/* Gives a file a second name among the members, or copies it there. */
tin_status tin_stage_member(const tin_staging *staging, const char *path, const char *name);

/* With XML's special characters in `text` escaped. */
void tin_print_element(FILE *file, const char *opening, const char *text, const char *closing);
