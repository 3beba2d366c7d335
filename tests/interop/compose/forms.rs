//! A form that other programs have made, filled in and marked, read back by Tesseract.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use tempfile::TempDir;

use super::read_back;
use crate::support::{Run, bash};

/// Ghostscript writes the form, and qpdf an appearance for 10 mg. Then the value alone is changed,
/// as a careless program does it.
const FILL_IN: &str = r#"ps2pdf -sPAPERSIZE=letter form.ps empty.pdf
    qpdf --generate-appearances --qdf --object-streams=disable empty.pdf filled.pdf
    grep -qa '(Take 10 mg) Tj' filled.pdf
    sed 's|/V (Take 10 mg)|/V (Take 80 mg)|' filled.pdf > form.pdf"#;

const FORM: &str = "%!PS
/Helvetica findfont 12 scalefont setfont
72 700 moveto (Dose:) show
72 660 moveto (Payment is due on Friday) show
0.97 0.59 0.27 setrgbcolor 72 600 400 24 rectfill
1 setgray 90 608 moveto (Total 1486.20) show
[ /_objdef {dose} /Subtype /Widget /FT /Tx /T (dose) /V (Take 10 mg) /F 4
  /DA (/Helv 12 Tf 0 g) /Rect [120 694 300 714] /ANN pdfmark
[ /Subtype /Highlight /F 4 /Color [1 1 0] /Rect [66 652 300 676]
  /QuadPoints [66 676 300 676 66 652 300 652] /ANN pdfmark
[ {Catalog} << /AcroForm << /Fields [{dose}] /NeedAppearances true /DR << /Font <<
  /Helv << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >> >> >> >> /PUT pdfmark
showpage
";

/// Makes `form.pdf`, whose field says "Take 80 mg".
pub fn fill_in(dir: &TempDir) {
    fs::write(dir.path().join("form.ps"), FORM).unwrap();
    bash(dir, FILL_IN).succeeds();
}

#[test]
fn a_filled_in_and_highlighted_form_reads_the_same_at_hylafax() {
    let dir = TempDir::new().unwrap();
    // HylaFAX gives up root, and must still get in.
    fs::set_permissions(&dir, Permissions::from_mode(0o755)).unwrap();
    fill_in(&dir);
    // The rig can compare what arrives only with a TIFF file, so that is done here.
    let script = r#""$RIGS/line/call" call faxwright hylafax form.pdf --speed 10 > summary || true
        grep -q faxwright=0 summary
        $FAXWRIGHT encode form.pdf -o expected.tif
        "$RIGS/line/samepage" expected.tif call/rx-spool/recvq/*.tif > verdict
        tifftopnm call/rx-spool/recvq/*.tif > arrived.pbm
        # The lines without their frames, since Tesseract takes a shaded bar for a picture.
        pamcut 190 205 420 70 arrived.pbm > 1.pbm
        pamcut 192 331 410 44 arrived.pbm > 2.pbm
        pamcut 246 460 226 56 arrived.pbm > 3.pbm
        pnmcat -tb -white [123].pbm | pnmtotiff > fax.tif"#;
    let read: String = read_back(&dir, script).split_whitespace().collect();
    assert_eq!(read, "Dose: Take 80 mg Payment is due on Friday Total 1486.20".replace(' ', ""));
}
