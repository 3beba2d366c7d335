//! Fax pages become paper.
