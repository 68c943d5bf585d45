package main

import (
	"database/sql"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/go-sql-driver/mysql"
)

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func main() {
	db := must(sql.Open("mysql", fmt.Sprintf("app:%s@tcp(127.0.0.1:%s)/go?parseTime=true", os.Args[2], os.Args[1])))
	must(db.Exec("CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, big bigint unsigned UNIQUE, at datetime(6), raw blob)"))
	insert := "INSERT INTO t (big, at, raw) VALUES (?, ?, ?)"
	at := time.Date(2024, 2, 29, 1, 2, 3, 456000, time.UTC)
	id := must(must(db.Exec(insert, uint64(math.MaxUint64), at, []byte{0, 255, 39})).LastInsertId())
	_, duplicate := db.Exec(insert, uint64(math.MaxUint64), nil, nil)

	tx := must(db.Begin())
	must(tx.Exec(insert, 1, nil, nil))
	check(tx.Rollback())

	var big uint64
	var raw []byte
	var count int
	check(db.QueryRow("SELECT big, at, raw, (SELECT COUNT(*) FROM t) FROM t WHERE id = ?", id).Scan(&big, &at, &raw, &count))
	fmt.Printf("%d %d %s %x %d %d\n", id, big, at.Format(time.RFC3339Nano), raw, count, duplicate.(*mysql.MySQLError).Number)
}
