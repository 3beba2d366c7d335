//! The facsimile control field: the byte that says what a frame is (T.30 5.3.6).

/// Which end we are. The caller marks its frames with the X bit, whichever way the pages go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Answerer = 0,
    Caller = 1,
}

/// Makes [`Fcf`] from lines of variant, name, code, and 1 if the code has an X bit.
macro_rules! fcf_table {
    ($($variant:ident $name:literal $code:literal $x:literal,)*) => {
        /// A kind of frame, by the standard's name for it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Fcf { $($variant,)* }

        const TABLE: &[(Fcf, &str, u8, u8)] = &[$((Fcf::$variant, $name, $code, $x),)*];
    };
}

fcf_table! {
    Dis "DIS" 0x80 0,
    Csi "CSI" 0x40 0,
    Nsf "NSF" 0x20 0,
    Dtc "DTC" 0x81 0,
    Cig "CIG" 0x41 0,
    Sep "SEP" 0xA1 0,
    Pwd "PWD" 0xC1 0,
    Dcs "DCS" 0x82 1,
    Tsi "TSI" 0x42 1,
    Sub "SUB" 0xC2 1,
    Sid "SID" 0xA2 1,
    Cfr "CFR" 0x84 1,
    Ftt "FTT" 0x44 1,
    Mps "MPS" 0x4E 1,
    Eom "EOM" 0x8E 1,
    Eop "EOP" 0x2E 1,
    PriMps "PRI-MPS" 0x5E 1,
    PriEom "PRI-EOM" 0x9E 1,
    PriEop "PRI-EOP" 0x3E 1,
    Mcf "MCF" 0x8C 1,
    Rtp "RTP" 0xCC 1,
    Rtn "RTN" 0x4C 1,
    Pip "PIP" 0xAC 1,
    Pin "PIN" 0x2C 1,
    Fcd "FCD" 0x06 0,
    Rcp "RCP" 0x86 0,
    Pps "PPS" 0xBE 1,
    Null "NULL" 0x00 0,
    Ppr "PPR" 0xBC 1,
    Ctc "CTC" 0x12 1,
    Ctr "CTR" 0xC4 1,
    Eor "EOR" 0xCE 1,
    Err "ERR" 0x1C 1,
    Rnr "RNR" 0xEC 1,
    Rr "RR" 0x6E 1,
    Crp "CRP" 0x1A 1,
    Dcn "DCN" 0xFA 1,
}

impl Fcf {
    /// Machines get the X bit wrong, so it counts only where it makes another frame.
    pub(super) fn parse(code: u8) -> Option<Self> {
        let find = |code| TABLE.iter().find(|row| row.2 == code).map(|row| row.0);
        find(code).or_else(|| find(code & !1))
    }

    pub(super) fn code(self, role: Role) -> u8 {
        let (_, _, code, x) = TABLE[self as usize];
        code | x & role as u8
    }

    pub(super) fn name(self) -> &'static str {
        TABLE[self as usize].1
    }
}
