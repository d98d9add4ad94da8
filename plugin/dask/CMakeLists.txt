# The script looks for the program beside itself first.
configure_file(tinsmith_dask.py ${PROJECT_BINARY_DIR}/tinsmith-dask COPYONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/tinsmith-dask TYPE BIN)
