package md5

func block(dig *digest, p []byte) { blockGeneric(dig, p) }
