"""Sleeman and Finin: Computing FOAF Co-reference Relations with Rules and Machine Learning."""
