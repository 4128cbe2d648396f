//! What a user asks for: each question is one call, from a typed request to a typed answer.
