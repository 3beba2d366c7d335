//! The fax call procedure (ITU-T T.30).
