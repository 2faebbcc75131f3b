"""One run: `options` declares what can be asked, and `pipeline` takes the stages in their order."""
