//! What is written, under which names, and what a failure leaves.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

use faxwright::codec::{self, Alignment, Coding, EncodeOptions};
use faxwright::station::documents::{PageWriter, WriteOptions};

use super::{Folder, assert_has, fax_pages, reversed, stream};
use crate::support::{Run, bash, blotted_page, from_pbm, text, to_pbm};

fn with_pages(count: u64) -> Folder {
    Folder::with("in", to_pbm(&fax_pages(count)))
}

#[test]
fn a_raw_stream_follows_its_extension_and_the_flags() {
    let (folder, page) = (with_pages(1), &fax_pages(1)[0]);
    let mut aligned = EncodeOptions::new(Coding::Mmr);
    aligned.alignment = Alignment::Byte;
    for (name, flags, expected) in [
        ("a.g3", "", stream(page, Coding::Mh)),
        ("b.G4", "", stream(page, Coding::Mmr)),
        ("c.jbg", "", stream(page, Coding::Jbig)),
        ("d.g3", "--coding mr --bit-order lsb", reversed(&stream(page, Coding::Mr))),
        ("e.dat", "--format g4 --align", codec::encode(page, &aligned)),
    ] {
        folder.run(&format!("encode in -o {name} {flags}")).succeeds();
        assert!(folder.get(name) == expected, "{name}");
    }
    folder.run("encode a.g3 --bit-order lsb -o f.g3").succeeds();
    assert_eq!(folder.get("f.g3"), reversed(&folder.get("a.g3")));
}

#[test]
fn every_tiff_compression_comes_back_pixel_for_pixel() {
    let folder = with_pages(3);
    for name in ["none", "packbits", "lzw", "deflate", "mh", "mr", "mmr"] {
        folder.run(&format!("decode in --compression {name} -o out.tif")).succeeds();
        assert_eq!(folder.decode("out.tif"), (fax_pages(3), String::new()));
        assert_eq!(folder.info("out.tif")["pages"][2]["coding"], name);
    }
}

#[test]
fn options_that_do_not_suit_the_output_are_wrong_usage() {
    let folder = with_pages(1);
    for arguments in [
        "encode in -o out.doc",
        "encode in -o -",
        "encode in",
        "encode in -o a.tif --out-dir b",
        "encode in --coding jbig -o out.tif",
        "decode in --compression lzw -o out.pdf",
        "decode in --pages 0 -o out.pdf",
        "decode in --json --format pdf -o -",
    ] {
        folder.run(arguments).exits(2);
    }
    assert_eq!(folder.names("."), ["in"]);
}

#[test]
fn png_has_true_proportions_unless_exact() {
    let folder = with_pages(1);
    folder.run("encode in --resolution standard -o standard.tif").succeeds();
    assert_eq!(folder.decode("standard.tif").0, fax_pages(1));
    for (flag, height) in [("", 125_u32), ("--exact", 60)] {
        folder.run(&format!("decode standard.tif {flag} -o out.png")).succeeds();
        let size_and_depth = [&1728_u32.to_be_bytes()[..], &height.to_be_bytes(), &[1]].concat();
        assert_eq!(folder.get("out.png")[16..25], size_and_depth);
    }
}

#[test]
fn pages_get_a_file_each_by_a_pattern_or_by_their_format() {
    let folder = with_pages(2);
    for output in ["p%02d.tif", "raw.g4", "one.png --pages 2", "only%d.pdf --pages 2"] {
        folder.run(&format!("encode in -o {output}")).succeeds();
    }
    assert_eq!(
        folder.names("."),
        ["in", "one.png", "only1.pdf", "p01.tif", "p02.tif", "raw-1.g4", "raw-2.g4"]
    );
    assert_eq!(folder.decode("p01.tif raw-2.g4 p02.tif --pages 1-2").0, fax_pages(2));
    assert_has(&folder.run("decode in --format png -o -").messages(1), "holds one");
}

#[test]
fn works_between_pipes() {
    let script = r#"cat in | "$FAXWRIGHT" encode - --format tif -o - | "$FAXWRIGHT" decode - --format pbm -o /dev/stdout"#;
    assert_eq!(from_pbm(&bash(&with_pages(3).0, script).succeeds()), fax_pages(3));
}

#[test]
fn a_failed_run_leaves_earlier_files_as_they_were() {
    let file = to_pbm(&fax_pages(3));
    let folder = Folder::with("in", &file[..file.len() - 999]);
    for (output, earlier) in [("out.pdf", "out.pdf"), ("p%d.png", "p1.png")] {
        folder.put(earlier, "earlier");
        folder.run(&format!("decode in --strict -o {output}")).exits(1);
        assert_eq!(folder.get(earlier), b"earlier");
    }
    assert_eq!(folder.names("."), ["in", "out.pdf", "p1.png"]);
}

#[test]
fn nothing_has_a_name_before_the_end_so_a_killed_process_leaves_no_litter() {
    let folder = Folder::new();
    for name in ["out.tif", "out.png"] {
        let mut writer =
            PageWriter::create(&folder.path(name), &WriteOptions::default(), &[]).unwrap();
        fax_pages(3).iter().for_each(|page| writer.write(page).unwrap());
        assert!(folder.names(".").is_empty());
    }
}

#[test]
fn a_full_disk_is_an_error_that_leaves_nothing() {
    let folder = with_pages(3);
    folder.put("out.pbm", "earlier");
    let message = bash(&folder.0, r#"ulimit -f 20; "$FAXWRIGHT" decode in -o out.pbm"#).messages(1);
    assert_eq!(message, "error: cannot write out.pbm: file too large\n");
    assert_eq!((folder.names(".").len(), folder.get("out.pbm")), (2, b"earlier".to_vec()));
    assert_has(&folder.run("decode in --format pdf -o /dev/full").messages(1), "no space left");
}

#[test]
fn a_place_that_cannot_be_written_is_named() {
    let folder = with_pages(1);
    fs::create_dir(folder.path("folder.pdf")).unwrap();
    symlink("loop.pdf", folder.path("loop.pdf")).unwrap();
    for output in ["missing/out.pdf", "folder.pdf", "loop.pdf", "in/out.pdf", "/proc/out.pdf"] {
        assert_has(
            &folder.run(&format!("decode in -o {output}")).messages(1),
            &format!("cannot write {output}: "),
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with("in", to_pbm(&[blotted_page(1728, 2000, 1)]));
    let mut command = folder.run("decode in --format pbm -o -");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), String::new()));
}

#[test]
fn an_input_is_never_overwritten_under_any_name() {
    let file = to_pbm(&fax_pages(2));
    let folder = Folder::with("p2.pbm", &file);
    symlink("p2.pbm", folder.path("link.pbm")).unwrap();
    for output in ["-o p2.pbm", "-o link.pbm", "-o p%d.pbm", "--out-dir . --format pbm"] {
        assert_has(
            &folder.run(&format!("decode p2.pbm {output}")).messages(1),
            "one of the inputs",
        );
    }
    folder.run("decode - -o p2.pbm").stdin(File::open(folder.path("p2.pbm")).unwrap()).exits(1);
    assert_eq!((folder.names(".").len(), folder.get("p2.pbm")), (2, file));
}

#[test]
fn a_link_stays_a_link_and_a_file_keeps_its_mode() {
    let folder = with_pages(2);
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    folder.put("private.pbm", "earlier");
    fs::set_permissions(folder.path("private.pbm"), Permissions::from_mode(0o600)).unwrap();
    symlink("private.pbm", folder.path("a.pbm")).unwrap();
    symlink("new.pbm", folder.path("b.pbm")).unwrap();
    bash(
        &folder.0,
        r#"umask 027; for out in a.pbm b.pbm p%d.pbm; do "$FAXWRIGHT" decode in -o $out; done"#,
    )
    .succeeds();
    assert!(folder.path("a.pbm").is_symlink() && folder.path("b.pbm").is_symlink());
    assert_eq!(
        [folder.get("private.pbm"), folder.get("new.pbm")],
        [folder.get("in"), folder.get("in")]
    );
    assert_eq!([mode("private.pbm"), mode("new.pbm"), mode("p2.pbm")], [0o600, 0o640, 0o640]);
}

#[test]
fn a_named_pipe_is_written_into_not_replaced() {
    let script = r#"mkfifo out.pbm; "$FAXWRIGHT" decode in -o out.pbm & timeout 20 cat out.pbm; wait $!; test -p out.pbm"#;
    assert_eq!(from_pbm(&bash(&with_pages(2).0, script).succeeds()), fax_pages(2));
}

#[test]
fn any_name_will_do() {
    let folder = Folder::new();
    for stem in [&b"a b \xC3\xA9"[..], b"\xFF\xFE\n", &[b'n'; 249]] {
        let name = |end: &str| OsStr::from_bytes(&[stem, end.as_bytes()].concat()).to_owned();
        folder.put(name(".pbm"), to_pbm(&fax_pages(2)));
        folder.run("encode --json").arg(name(".pbm")).arg("-o").arg(name(".g3")).succeeds();
        assert_eq!(folder.get(name("-2.g3")), stream(&fax_pages(2)[1], Coding::Mh));
        assert_eq!(text(&folder.run("info").arg(name("-2.g3")).succeeds()).lines().count(), 2);
    }
}
