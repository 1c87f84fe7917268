//! Round trips of a photograph with every filter and several pixel formats, then damaged files.

use std::io::Cursor;

use drivers::SIDE;
use png::{BitDepth, ColorType, Compression, DecodeOptions, Decoder, DecodingError, Encoder, Filter, Transformations};

/// The photograph in another pixel format. Grey and palette indices are its red, and alpha is its next colour.
fn picture(rgb: &[u8], colour: ColorType, depth: BitDepth) -> Vec<u8> {
    let samples: Vec<u8> =
        rgb.chunks(3).flat_map(|pixel| pixel.iter().cycle().take(colour.samples())).copied().collect();
    match depth as usize {
        8 => samples,
        16 => samples.iter().flat_map(|&sample| [sample; 2]).collect(),
        bits => {
            let pack = |samples: &[u8]| samples.iter().fold(0, |byte, sample| byte << bits | sample >> (8 - bits));
            samples.chunks(8 / bits).map(pack).collect()
        }
    }
}

fn encode(pixels: &[u8], side: usize, colour: ColorType, depth: BitDepth, filter: Filter) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, side as u32, side as u32);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.set_compression(Compression::Fast);
    encoder.set_filter(filter);
    if colour == ColorType::Indexed {
        encoder.set_palette((0..=255).cycle().take(3 << depth as u8).collect::<Vec<u8>>());
    }
    encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels)).expect("the picture is valid");
    file
}

fn decode(file: &[u8], transformations: Transformations) -> Result<Vec<u8>, DecodingError> {
    // Checksums would stop a damaged file before it reaches the decoder.
    let mut options = DecodeOptions::default();
    options.set_ignore_checksums(true);
    let mut decoder = Decoder::new_with_options(Cursor::new(file), options);
    decoder.set_transformations(transformations);
    let mut reader = decoder.read_info()?;
    let size = reader.output_buffer_size().filter(|&size| size < 1 << 24).ok_or(DecodingError::LimitsExceeded)?;
    let mut pixels = vec![0; size];
    reader.next_frame(&mut pixels)?;
    Ok(pixels)
}

fn main() {
    let rgb = drivers::photograph();
    for (colour, depth) in [
        (ColorType::Grayscale, BitDepth::Two),
        (ColorType::Indexed, BitDepth::Four),
        (ColorType::Indexed, BitDepth::Eight),
        (ColorType::GrayscaleAlpha, BitDepth::Eight),
        (ColorType::Rgb, BitDepth::Eight),
        (ColorType::Rgba, BitDepth::Eight),
        (ColorType::Rgb, BitDepth::Sixteen),
    ] {
        let pixels = picture(&rgb, colour, depth);
        for filter in [Filter::NoFilter, Filter::Sub, Filter::Up, Filter::Avg, Filter::Paeth, Filter::Adaptive] {
            let file = encode(&pixels, SIDE, colour, depth, filter);
            assert!(decode(&file, Transformations::IDENTITY).is_ok_and(|back| back == pixels), "the round trip");
            drivers::print(decode(&file, Transformations::normalize_to_color8()));
            drivers::print(Ok::<_, String>(file));
        }
    }
    let small = encode(&rgb[..32 * 32 * 3], 32, ColorType::Rgb, BitDepth::Eight, Filter::Adaptive);
    for file in drivers::damaged(&small) {
        drivers::print(decode(&file, Transformations::EXPAND));
    }
}
