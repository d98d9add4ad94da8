/* One run of one command. Front ends fill in a job, and show what it tells them. */
#pragma once

#include "gis/read/stored_tin.h"
#include "job/options.h"

typedef struct tin_stopwatch {
    double seconds[TIN_STAGE_KINDS];
    tin_stage running;
    double since;
} tin_stopwatch;

typedef struct tin_job tin_job;

typedef struct tin_command {
    tin_command_id id;
    const char *name;
    const char *operands;
    int least_operands;
    const char *purpose;
    const char *examples;
    tin_status (*run)(tin_job *job);
} tin_command;

extern const tin_command tin_commands[];
extern const size_t tin_command_count;

struct tin_job {
    const tin_command *command;
    tin_settings settings;
    char **operands;
    char **words; /* the command line but for the command's name; NULL if there is none */
    tin_session session;
    FILE *results;
    tin_progress *progress; /* gets session.user, and a NULL stage before results are printed */
    tin_stopwatch stopwatch;
};

tin_status tin_job_run(tin_job *job);

/* For the pipelines. */
tin_status tin_run_meshing(tin_job *job);
tin_status tin_run_fit(tin_job *job);
tin_status tin_run_verify(tin_job *job);
tin_status tin_run_info(tin_job *job);
tin_status tin_run_tile_plan(tin_job *job);
tin_status tin_run_tile_run(tin_job *job);
tin_status tin_run_tile_merge(tin_job *job);
tin_status tin_run_contour(tin_job *job);
tin_status tin_run_volume(tin_job *job);
tin_status tin_run_drape(tin_job *job);
tin_status tin_run_grid(tin_job *job);

/* What a TIN or a plan of tiles records stands in for options not given. The settings borrow it. */
tin_status tin_job_adopt_metadata(tin_job *job, char **metadata);

/* Reads a TIN into the CRS of its promises. It adopts its metadata. */
tin_status tin_job_load_tin(tin_job *job, const char *path, tin_stored *tin);

/* Adds to the message of a failure the options that may help, and returns `status`. */
tin_status tin_job_advise(const tin_job *job, tin_status status);

/* Closes the running stage, so that its time is known and results can be printed. */
void tin_job_pause(tin_job *job);
