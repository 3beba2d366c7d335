//! Calls with spandsp, efax and HylaFAX.
