"""The working memory, the agenda and the recognise-act cycle."""
