module github.com/shoal/shoal/internal/peers

go 1.26.0

replace github.com/shoal/shoal => ../..

require (
	github.com/alitto/pond/v2 v2.7.1
	github.com/anacrolix/stm v0.2.0
	github.com/panjf2000/ants/v2 v2.12.1
	github.com/shoal/shoal v0.0.0
	go.uber.org/goleak v1.3.0
	golang.org/x/sync v0.25.0
)

require golang.org/x/sys v0.51.0 // indirect
