// A window at an offset that the caller chooses.
// run: n=2048 m=5
#[inline(never)]
#[unsafe(no_mangle)]
pub fn smooth(output: &mut [u32], input: &[u32], n: usize, offset: usize) {
    for i in 0..n {
        output[i] = input[offset + i] + 2 * input[offset + i + 1] + input[offset + i + 2];
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn run(a: &mut [u32; 1 << 17], n: u32, m: u32) {
    let (output, input) = a.split_at_mut(n as usize + 16);
    smooth(output, &input[..4 * n as usize], n as usize, m as usize);
}
