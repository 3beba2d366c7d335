//! Composed pages, read back by Tesseract.
