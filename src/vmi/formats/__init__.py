"""Problems and plans as files: JSON and its schemas, tables, exports, and public benchmarks."""
