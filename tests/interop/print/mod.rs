//! Print jobs, decoded by CUPS and Ghostscript.
