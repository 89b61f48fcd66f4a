//! A priority queue of vertices whose keys can change.

const ABSENT: u32 = u32::MAX;

/// A binary heap that knows where each vertex is. The least key leaves first, then the least vertex.
pub(super) struct Queue {
    heap: Vec<(u64, u32)>,
    places: Vec<u32>,
}

impl Queue {
    pub fn new(vertices: usize) -> Self {
        Self { heap: Vec::new(), places: vec![ABSENT; vertices] }
    }

    /// Adds the vertex, or changes its key.
    pub fn set(&mut self, vertex: u32, key: u64) {
        let place = match self.places[vertex as usize] {
            ABSENT => {
                self.heap.push((key, vertex));
                self.heap.len() - 1
            }
            place => place as usize,
        };
        self.settle(place, (key, vertex));
    }

    pub fn pop(&mut self) -> Option<u32> {
        let &(_, least) = self.heap.first()?;
        let last = self.heap.pop()?;
        if !self.heap.is_empty() {
            self.settle(0, last);
        }
        self.places[least as usize] = ABSENT;
        Some(least)
    }

    /// Moves the hole at `place` up or down to where `entry` belongs.
    fn settle(&mut self, mut place: usize, entry: (u64, u32)) {
        while place > 0 && entry < self.heap[(place - 1) / 2] {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        while let Some(left) = self.heap.get(2 * place + 1) {
            let right_is_less = self.heap.get(2 * place + 2).is_some_and(|right| right < left);
            let child = 2 * place + 1 + usize::from(right_is_less);
            if entry <= self.heap[child] {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, entry);
    }

    fn put(&mut self, place: usize, entry: (u64, u32)) {
        self.heap[place] = entry;
        self.places[entry.1 as usize] = place as u32;
    }
}
