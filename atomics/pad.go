package atomics

// CacheLine is the distance in bytes that keeps two words from disturbing each other. It is two lines of
// 64 bytes, because x86 fetches lines in pairs and some arm64 cores have lines of 128.
const CacheLine = 128

// A Pad between two fields puts them on different cache lines, wherever the struct lies, provided that the second is
// aligned to 8 bytes, as a [Word] is.
type Pad struct{ _ [CacheLine - 8]byte }
