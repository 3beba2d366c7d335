//! Reading documents as pages, and writing pages as files.
