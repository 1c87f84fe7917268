//! Spectrograms of 16-bit sound, with three sizes of window.

use microfft::{Complex32, real};

const OVERLAP: usize = 12;

fn spectrogram<const N: usize, const BINS: usize>(
    sound: &[f32],
    transform: fn(&mut [f32; N]) -> &mut [Complex32; BINS],
) {
    let mut sum = 0;
    for window in sound.array_windows().step_by(N / OVERLAP) {
        let mut window = *window;
        sum = drivers::checksum(sum, transform(&mut window).iter().map(|bin| bin.norm_sqr().to_bits().into()));
    }
    println!("{sum:x}");
}

fn main() {
    let input = drivers::input();
    let sound: Vec<f32> = input.as_chunks().0.iter().map(|&sample| i16::from_le_bytes(sample).into()).collect();
    spectrogram(&sound, real::rfft_256);
    spectrogram(&sound, real::rfft_1024);
    spectrogram(&sound, real::rfft_4096);
}
