//! JBIG against jbigkit.
