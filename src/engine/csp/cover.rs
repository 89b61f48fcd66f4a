//! The assignments of the shown variables that need no second look, as a binary trie.

use smallvec::SmallVec;

use crate::limits::{Limits, Reservation, Stop};

/// The nodes of [`Link::NONE`] and [`Link::ALL`].
const CONSTANTS: usize = 2;

/// A subtree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link(u32);

impl Link {
    /// No assignment below it has been dealt with.
    pub const NONE: Self = Self(0);
    /// Each has been counted, or has no model.
    pub const ALL: Self = Self(1);
}

pub struct Cover {
    /// By link, from the two constants on. A vacant node's first child is the next vacant one.
    nodes: Vec<[Link; 2]>,
    vacant: Link,
    pub root: Link,
    memory: Reservation,
}

impl Cover {
    pub fn new(limits: &Limits) -> Result<Self, Stop> {
        let nodes = vec![[Link::NONE; 2], [Link::ALL; 2]];
        Ok(Self { nodes, vacant: Link::NONE, root: Link::NONE, memory: limits.reserve(0)? })
    }

    pub fn clear(&mut self) {
        self.nodes.truncate(CONSTANTS);
        (self.vacant, self.root) = (Link::NONE, Link::NONE);
    }

    pub fn copy(&self) -> Result<Self, Stop> {
        Ok(Self { memory: self.memory.duplicate()?, nodes: self.nodes.clone(), ..*self })
    }

    pub fn copy_from(&mut self, other: &Self) -> Result<(), Stop> {
        if other.nodes.len() > self.nodes.capacity() {
            self.memory.resize_sparingly(size_of_val(&other.nodes[..]))?;
            self.nodes.reserve_exact(other.nodes.len() - self.nodes.len());
        }
        self.nodes.clone_from(&other.nodes);
        (self.vacant, self.root) = (other.vacant, other.root);
        Ok(())
    }

    /// Covers all that begins with these values, and says whether it had not been.
    pub fn add(&mut self, values: impl Iterator<Item = bool>) -> Result<bool, Stop> {
        let (mut path, mut link) = (SmallVec::<[(Link, bool); 64]>::new(), self.root);
        for value in values {
            path.push((link, value));
            link = self.children(link)[usize::from(value)];
        }
        if link == Link::ALL {
            return Ok(false);
        }
        self.root = path.into_iter().try_rfold(Link::ALL, |below, (link, value)| {
            let mut children = self.children(link);
            children[usize::from(value)] = below;
            self.replace(link, children)
        })?;
        Ok(true)
    }

    #[inline]
    pub fn children(&self, link: Link) -> [Link; 2] {
        self.nodes[link.0 as usize]
    }

    /// The subtree that takes the place of `old`, which was not [`Link::ALL`].
    #[inline]
    pub fn replace(&mut self, old: Link, children: [Link; 2]) -> Result<Link, Stop> {
        match (old, children) {
            (Link::NONE, [Link::NONE, Link::NONE] | [Link::ALL, Link::ALL]) => Ok(children[0]),
            (Link::NONE, _) => self.insert(children),
            (_, [Link::ALL, Link::ALL]) => {
                self.nodes[old.0 as usize][0] = std::mem::replace(&mut self.vacant, old);
                Ok(Link::ALL)
            }
            _ => {
                self.nodes[old.0 as usize] = children;
                Ok(old)
            }
        }
    }

    fn insert(&mut self, children: [Link; 2]) -> Result<Link, Stop> {
        if self.vacant != Link::NONE {
            let link = self.vacant;
            self.vacant = std::mem::replace(&mut self.nodes[link.0 as usize], children)[0];
            return Ok(link);
        }
        if self.nodes.len() == self.nodes.capacity() {
            self.memory.resize(2 * size_of_val(&self.nodes[..]))?;
        }
        let link = u32::try_from(self.nodes.len()).map_err(|_| Stop::Memory)?;
        self.nodes.push(children);
        Ok(Link(link))
    }
}
