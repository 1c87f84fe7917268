// Nothing says that the input is twice as long as the output.
// run: n=2048 m=1
#[inline(never)]
#[unsafe(no_mangle)]
pub fn downsample(output: &mut [u32], input: &[u32], n: usize, shift: usize) {
    for i in 0..n {
        output[i] = (input[2 * i] >> shift) + (input[2 * i + 1] >> shift);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn run(a: &mut [u32; 1 << 17], n: u32, m: u32) {
    let (output, input) = a.split_at_mut(n as usize + 16);
    downsample(output, &input[..4 * n as usize], n as usize, m as usize);
}
