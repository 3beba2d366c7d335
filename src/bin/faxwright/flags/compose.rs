//! The flags that shape a fax page.
