//! Documents become fax pages.
