// Three channels for each pixel, in a slice of any length.
// run: n=2048 m=8
#[inline(never)]
#[unsafe(no_mangle)]
pub fn luminance(output: &mut [u32], input: &[u32], pixels: usize, shift: usize) {
    for i in 0..pixels {
        output[i] = (77 * input[3 * i] + 150 * input[3 * i + 1] + 29 * input[3 * i + 2]) >> shift;
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn run(a: &mut [u32; 1 << 17], n: u32, m: u32) {
    let (output, input) = a.split_at_mut(n as usize + 16);
    luminance(output, &input[..4 * n as usize], n as usize, m as usize);
}
