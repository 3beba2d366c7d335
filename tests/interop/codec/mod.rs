//! The codec against libtiff and netpbm.
