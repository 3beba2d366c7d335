//! Our files in other readers, and theirs in ours.
