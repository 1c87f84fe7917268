//! Round trips with every filter and several pixel formats, then damaged files.

use std::io::Cursor;

use png::{BitDepth, ColorType, Compression, DecodeOptions, Decoder, DecodingError, Encoder, Filter, Transformations};

/// `rows` rows of `width` bytes: gradients, with the input as noise.
fn picture(input: &[u8], width: usize, rows: usize) -> Vec<u8> {
    let noise = input.iter().cycle().take(width * rows);
    noise.enumerate().map(|(at, noise)| ((at % width / 7 + at / width * (at % 3)) as u8) ^ (noise & 7)).collect()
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
    const SIDE: usize = 640;
    let input = drivers::input();
    for (colour, depth) in [
        (ColorType::Grayscale, BitDepth::Two),
        (ColorType::Indexed, BitDepth::Four),
        (ColorType::Indexed, BitDepth::Eight),
        (ColorType::GrayscaleAlpha, BitDepth::Eight),
        (ColorType::Rgb, BitDepth::Eight),
        (ColorType::Rgba, BitDepth::Eight),
        (ColorType::Rgb, BitDepth::Sixteen),
    ] {
        let pixels = picture(&input, SIDE * colour.samples() * depth as usize / 8, SIDE);
        for filter in [Filter::NoFilter, Filter::Sub, Filter::Up, Filter::Avg, Filter::Paeth, Filter::Adaptive] {
            let file = encode(&pixels, SIDE, colour, depth, filter);
            assert!(decode(&file, Transformations::IDENTITY).is_ok_and(|back| back == pixels), "the round trip");
            drivers::print(decode(&file, Transformations::normalize_to_color8()));
            drivers::print(Ok::<_, String>(file));
        }
    }
    let small = encode(&picture(&input, 32 * 3, 32), 32, ColorType::Rgb, BitDepth::Eight, Filter::Adaptive);
    for file in drivers::damaged(&small) {
        drivers::print(decode(&file, Transformations::EXPAND));
    }
}
