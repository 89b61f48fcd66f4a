//! Networks and evidence as files.
