//! How well a page compresses, and why.
