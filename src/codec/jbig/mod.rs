//! JBIG as fax machines use it (ITU-T T.85).
