//! Pictures of models. Nodes are numbered, so that names from the model are only ever labels.

mod dot;
mod layout;
pub mod mermaid;
pub mod network;
pub mod sequence;
pub mod states;

use serde::Serialize;

use crate::status::Stop;

/// A graph to be drawn.
pub struct Picture {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    is_directed: bool,
    max_nodes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct NodeId(usize);

struct Node {
    label: String,
    shape: Shape,
    is_suspect: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Shape {
    Component,
    State,
    /// Where the outside joins in, or the process starts.
    Outside,
    /// Where three or more components meet.
    Junction,
}

struct Edge {
    ends: [NodeId; 2],
    label: String,
    is_hidden: bool,
    is_suspect: bool,
}

/// The colour of a suspect loop.
const SUSPECT: &str = "#d62728";

impl Picture {
    fn new(is_directed: bool, max_nodes: usize) -> Self {
        Self {
            nodes: Vec::new(),
            edges: Vec::new(),
            is_directed,
            max_nodes,
        }
    }

    fn add(&mut self, label: String, shape: Shape, is_suspect: bool) -> Result<NodeId, Stop> {
        if self.nodes.len() >= self.max_nodes {
            return Err(self.too_large());
        }
        self.nodes.push(Node {
            label,
            shape,
            is_suspect,
        });
        Ok(NodeId(self.nodes.len() - 1))
    }

    pub fn label(&self, node: NodeId) -> &str {
        &self.nodes[node.0].label
    }

    fn too_large(&self) -> Stop {
        Stop::because(format!(
            "the picture has more than {} nodes; draw a smaller process, or raise `--max-nodes`",
            self.max_nodes
        ))
    }
}

/// The first few of `labels`.
fn some_of(labels: &[String]) -> String {
    const MOST: usize = 6;
    match labels.len() {
        ..=MOST => labels.join(", "),
        all => format!(
            "{} and {} more",
            labels[..MOST - 1].join(", "),
            all - MOST + 1
        ),
    }
}
