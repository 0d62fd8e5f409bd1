package binlog

import (
	"encoding/binary"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"
)

var le = binary.LittleEndian

const magic = "\xfebin"

// An event is a header, a body and a checksum. These are the header's offsets.
const (
	timeAt       = 0
	typeAt       = 4
	serverAt     = 5
	sizeAt       = 9
	endAt        = 13
	flagsAt      = 17
	headerSize   = 19
	checksumSize = 4
)

const tableIDSize = 6

// Flags of a Rows event.
const (
	rowsEndStatement = 1 << iota
	rowsNoForeignKeyChecks
	rowsNoUniqueChecks
)

// Codes of a Query event's status variables.
const (
	statusFlags2            = 0
	statusSQLMode           = 1
	statusAutoIncrement     = 3
	statusCharsets          = 4
	statusTimeZone          = 5
	statusCatalog           = 6
	statusLocale            = 7
	statusDatabaseCollation = 8
	statusTablesForUpdate   = 9
	statusDataWritten       = 10
	statusInvoker           = 11
	statusDatabases         = 12
	statusMicroseconds      = 13
	statusExplicitDefaults  = 16
	statusXid               = 17
	statusUTF8MB4Collation  = 18
	statusRequirePrimaryKey = 19
	statusTableEncryption   = 20
	statusMariaMicroseconds = 128
)

// Bits of the status variable flags2.
const (
	flagAutoIsNull         = 1 << 14
	flagNoAutocommit       = 1 << 19
	flagMariaExplicit      = 1 << 24 // explicit_defaults_for_timestamp, in MariaDB only
	flagNoForeignKeyChecks = 1 << 26
	flagNoUniqueChecks     = 1 << 27
)

// Types of a User_var event's value.
const (
	userVarString  = 0
	userVarReal    = 1
	userVarInt     = 2
	userVarDecimal = 4
)

// gtidMayHaveStatements is the GTID event's flag for a transaction that is not rows only.
const gtidMayHaveStatements = 1

// bitIf returns bit if the condition holds, and else 0.
func bitIf[T uint8 | uint16 | uint32](condition bool, bit T) T {
	if condition {
		return bit
	}
	return 0
}

func bitmapSize(bits int) int { return (bits + 7) / 8 }

func hasBit(bitmap []byte, i int) bool { return bitmap[i>>3]&(1<<(i&7)) != 0 }

func setBit(bitmap []byte, i int) { bitmap[i>>3] |= 1 << (i & 7) }

func appendZeros(b []byte, n int) []byte {
	b = slices.Grow(b, n)[:len(b)+n]
	clear(b[len(b)-n:])
	return b
}

// appendLittle appends the low size bytes of n, least significant first.
func appendLittle(b []byte, n uint64, size int) []byte {
	return le.AppendUint64(b, n)[:len(b)+size]
}

// appendBig appends the low size bytes of n, most significant first.
func appendBig(b []byte, n uint64, size int) []byte {
	return binary.BigEndian.AppendUint64(b, n<<(64-8*size))[:len(b)+size]
}

func appendPacked(b []byte, n int) []byte { return mysql.AppendLengthEncodedInteger(b, uint64(n)) }

// appendName appends a string of at most 255 bytes behind its length.
func appendName(b []byte, name string) []byte { return append(append(b, byte(len(name))), name...) }

// cursor reads fields from untrusted bytes. Past the end it yields zeros and
// remembers that it did, so a caller checks short once, after reading.
type cursor struct {
	rest  []byte
	short bool
}

func (c *cursor) take(n uint64) []byte {
	if n > uint64(len(c.rest)) {
		c.rest, c.short = nil, true
		return nil
	}
	field := c.rest[:n:n]
	c.rest = c.rest[n:]
	return field
}

// uint reads a little-endian number of size bytes, 8 at most.
func (c *cursor) uint(size int) uint64 {
	if len(c.rest) < 8 {
		return mysql.FixedLengthInt(c.take(uint64(size)))
	}
	n := le.Uint64(c.rest) & (1<<(8*size) - 1)
	c.rest = c.rest[size:]
	return n
}

func (c *cursor) uint8() uint8 {
	if field := c.take(1); field != nil {
		return field[0]
	}
	return 0
}

func (c *cursor) uint16() uint16 {
	if field := c.take(2); field != nil {
		return le.Uint16(field)
	}
	return 0
}

// packed reads a length-encoded integer.
func (c *cursor) packed() uint64 {
	switch first := c.uint8(); first {
	case 0xfc:
		return c.uint(2)
	case 0xfd:
		return c.uint(3)
	case 0xfe:
		return c.uint(8)
	default:
		return uint64(first)
	}
}

// name reads a string behind its one-byte length.
func (c *cursor) name() []byte { return c.take(uint64(c.uint8())) }
