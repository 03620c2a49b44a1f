"""Problems and plans as files: JSON, its schemas, and the dialects of public benchmarks."""
