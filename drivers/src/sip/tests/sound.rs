//! G.711, and the tones.

use std::f32::consts::TAU;

use crate::sip::audio::{Detector, Heard, Law, Player, Tone};

#[test]
fn both_laws_have_the_values_of_g711_and_code_each_level_as_itself() {
    assert_eq!(
        [0xFF, 0x80, 0x00, 0xEF].map(|byte| Law::Mu.decode(byte)),
        [0, 32_124, -32_124, 132]
    );
    assert_eq!([0xD5, 0x55, 0xAA, 0x2A].map(|byte| Law::A.decode(byte)), [8, -8, 32_256, -32_256]);
    for law in [Law::Mu, Law::A] {
        for level in (0..=255).map(|byte| law.decode(byte)) {
            assert_eq!(law.decode(law.encode(level)), level);
        }
        assert_eq!([i16::MIN, i16::MAX].map(|most| law.decode(law.encode(most)) / 32_000), [-1, 1]);
    }
}

#[test]
fn the_tones_have_the_pitch_and_cadence_of_t30() {
    // Upward zero crossings in each tenth of a second.
    let cycles = |tone| {
        let mut player = Player::new(tone);
        let sound: Vec<_> =
            (0..200).flat_map(|_| player.next_packet(Law::Mu).split_off(12)).collect();
        let rises = |pair: &&[u8]| Law::Mu.decode(pair[0]) <= 0 && Law::Mu.decode(pair[1]) > 0;
        sound.chunks(800).map(|tenth| tenth.windows(2).filter(rises).count()).collect::<Vec<_>>()
    };
    assert_eq!(cycles(Tone::Cng), [vec![110; 5], vec![0; 30], vec![110; 5]].concat());
    assert_eq!(cycles(Tone::Ced), [vec![0; 2], vec![210; 30], vec![0; 8]].concat());
}

/// What is made of a second of sound, whose frequency at each sample is given.
fn hearing(amplitude: f32, mut hertz: impl FnMut(usize) -> f32) -> Heard {
    let (mut detector, mut phase) = (Detector::default(), 0.0);
    let sample = |at| {
        phase = (phase + TAU * hertz(at) / 8000.0) % TAU;
        Law::A.encode((amplitude * phase.sin()) as i16)
    };
    for payload in (0..8000).map(sample).collect::<Vec<_>>().chunks(160) {
        detector.take_packet(&[&[0x80, 8][..], &[0; 10], payload].concat());
    }
    detector.heard
}

#[test]
fn ced_and_v21_are_a_fax_and_other_sounds_are_not() {
    let flags = |at: usize| if 0x7E >> (at * 300 / 8000 % 8) & 1 == 1 { 1650.0 } else { 1850.0 };
    for amplitude in [170.0, 20_000.0] {
        assert_eq!([2085.0, 2115.0].map(|hertz| hearing(amplitude, |_| hertz)), [Heard::Fax; 2]);
        assert_eq!(hearing(amplitude, flags), Heard::Fax);
    }
    let not_in_service = |at: usize| [950.0, 1400.0, 1800.0, 0.0][at / 2640];
    let mut random = fastrand::Rng::with_seed(1);
    for heard in [
        hearing(0.0, |_| 2100.0),
        hearing(5000.0, |_| 425.0),
        hearing(5000.0, |_| 1100.0),
        hearing(5000.0, not_in_service),
        hearing(5000.0, |_| random.f32() * 8000.0),
    ] {
        assert_eq!(heard, Heard::Sound);
    }
}
