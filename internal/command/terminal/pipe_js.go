package terminal

func surviveBrokenPipes() {}
