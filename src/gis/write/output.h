/* Writes a TIN so that it appears whole and checked, or not at all. */
#pragma once

#include "gis/write/table.h"

/* Makes the staging folder, with a copy of the container that is extended. */
tin_status tin_output_begin(tin_output *output);

/* That, and then all the TIN's files. */
tin_status tin_output_write(tin_output *output, const tin_view *view);
/* Or one table that is no TIN. */
tin_status tin_output_write_table(tin_output *output, tin_table *table);
tin_status tin_output_commit(tin_output *output);
