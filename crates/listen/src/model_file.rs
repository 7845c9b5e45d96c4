//! Reads the models that are embedded in the program.

pub(crate) struct Cursor(&'static [u8]);

impl Cursor {
    pub(crate) fn after_header(file: &'static [u8], name: &[u8; 8], shape: &[usize]) -> Self {
        let mut cursor = Self(file);
        assert_eq!(cursor.bytes(name.len()), name);
        for &size in shape {
            assert_eq!(cursor.bytes(4), (size as u32).to_le_bytes(), "the model file has another shape than the code");
        }
        cursor
    }

    pub(crate) fn bytes(&mut self, count: usize) -> &'static [u8] {
        let taken;
        (taken, self.0) = self.0.split_at(count);
        taken
    }

    pub(crate) fn floats(&mut self, count: usize) -> Vec<f32> {
        self.bytes(4 * count).as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
    }
}
