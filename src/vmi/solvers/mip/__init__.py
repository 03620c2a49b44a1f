"""Linear models, built in the caller and solved by python-mip in a worker process."""
