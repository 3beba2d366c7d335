//! Printers: IPP over USB or TCP, the USB printer class, and CUPS.
