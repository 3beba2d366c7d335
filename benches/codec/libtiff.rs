//! libtiff on a file in memory. Only the call that codes the one strip is timed.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::time::Duration;
use std::{ptr, slice};

use faxwright::Page;
use faxwright::codec::Coding;

use crate::support::time;

type File = Cursor<Vec<u8>>;
type Tiff = *mut c_void;

#[link(name = "tiff")]
unsafe extern "C" {
    fn TIFFClientOpen(
        name: *const c_char,
        mode: *const c_char,
        file: *mut c_void,
        read: unsafe extern "C" fn(*mut c_void, *mut u8, isize) -> isize,
        write: unsafe extern "C" fn(*mut c_void, *mut u8, isize) -> isize,
        seek: unsafe extern "C" fn(*mut c_void, u64, c_int) -> u64,
        close: extern "C" fn(*mut c_void) -> c_int,
        size: unsafe extern "C" fn(*mut c_void) -> u64,
        map: *const c_void,
        unmap: *const c_void,
    ) -> Tiff;
    fn TIFFSetField(tiff: Tiff, tag: u32, ...) -> c_int;
    fn TIFFWriteEncodedStrip(tiff: Tiff, strip: u32, pixels: *mut u8, size: isize) -> isize;
    fn TIFFReadEncodedStrip(tiff: Tiff, strip: u32, pixels: *mut u8, size: isize) -> isize;
    fn TIFFClose(tiff: Tiff);
}

unsafe extern "C" fn read(file: *mut c_void, buffer: *mut u8, size: isize) -> isize {
    // SAFETY: libtiff passes back the file of `with_open`, and a buffer of this size.
    let (file, buffer) =
        unsafe { (&mut *file.cast::<File>(), slice::from_raw_parts_mut(buffer, size as usize)) };
    file.read(buffer).map_or(-1, |count| count as isize)
}

unsafe extern "C" fn write(file: *mut c_void, buffer: *mut u8, size: isize) -> isize {
    // SAFETY: as in `read`.
    let (file, buffer) =
        unsafe { (&mut *file.cast::<File>(), slice::from_raw_parts(buffer, size as usize)) };
    file.write(buffer).map_or(-1, |count| count as isize)
}

unsafe extern "C" fn seek(file: *mut c_void, offset: u64, whence: c_int) -> u64 {
    let to =
        [SeekFrom::Start(offset), SeekFrom::Current(offset as i64), SeekFrom::End(offset as i64)];
    // SAFETY: as in `read`.
    unsafe { &mut *file.cast::<File>() }.seek(to[whence as usize]).unwrap_or(u64::MAX)
}

unsafe extern "C" fn size(file: *mut c_void) -> u64 {
    // SAFETY: as in `read`.
    unsafe { &*file.cast::<File>() }.get_ref().len() as u64
}

extern "C" fn close(_: *mut c_void) -> c_int {
    0
}

fn with_open(file: &mut File, mode: &CStr, work: impl FnOnce(Tiff) -> Duration) -> Duration {
    file.set_position(0);
    let (file, none) = (ptr::from_mut(file).cast(), ptr::null());
    // SAFETY: the file outlives the handle, which is closed below.
    let tiff = unsafe {
        TIFFClientOpen(
            c"page".as_ptr(),
            mode.as_ptr(),
            file,
            read,
            write,
            seek,
            close,
            size,
            none,
            none,
        )
    };
    assert!(!tiff.is_null());
    let taken = work(tiff);
    // SAFETY: the handle is open, and is not used again.
    unsafe { TIFFClose(tiff) };
    taken
}

/// Replaces `file` with the page as a TIFF.
pub fn encode(page: &Page, coding: Coding, file: &mut File) -> Duration {
    const Y_RESOLUTION: u32 = 283;
    let compression = if coding == Coding::Mmr { 4 } else { 3 };
    let mut tags = vec![
        (256, page.width()),
        (257, page.height()),
        (278, page.height()),
        (258, 1),
        (262, 0),
        (259, compression),
    ];
    if coding == Coding::Mr {
        tags.push((292, 1));
    }
    file.get_mut().clear();
    // SAFETY: the handle is open and each tag takes the type given. libtiff writes to the pixels
    // only to swap the bytes of wider samples.
    with_open(file, c"w", |tiff| unsafe {
        for (tag, value) in tags {
            assert_eq!(TIFFSetField(tiff, tag, value), 1);
        }
        // This gives MR the same K as ours.
        TIFFSetField(tiff, Y_RESOLUTION, f64::from(page.resolution().y()));
        let size = page.data().len() as isize;
        time(|| {
            assert_eq!(TIFFWriteEncodedStrip(tiff, 0, page.data().as_ptr().cast_mut(), size), size)
        })
    })
}

/// Reads the page of `file` into `pixels`, which has its size.
pub fn decode(file: &mut File, pixels: &mut [u8]) -> Duration {
    let size = pixels.len() as isize;
    // SAFETY: the handle is open, and `pixels` has this size.
    with_open(file, c"r", |tiff| unsafe {
        time(|| assert_eq!(TIFFReadEncodedStrip(tiff, 0, pixels.as_mut_ptr(), size), size))
    })
}
