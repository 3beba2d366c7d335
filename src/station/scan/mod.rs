//! Paper becomes fax pages.
