//! Pictures, PDF files and text become fax pages.
