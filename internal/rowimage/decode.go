package rowimage

import (
	"fmt"
	"math"
	"strings"

	"github.com/go-mysql-org/go-mysql/mysql"

	"github.com/lockstep/lockstep/binlog"
	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/value"
)

// UnknownTable is the error with which a replica stops at rows for a table
// that it lacks, as when a log is replayed without the schema that it needs.
func UnknownTable(m *binlog.TableMap) *sqlerr.Error {
	return sqlerr.New(mysql.ER_NO_SUCH_TABLE, "Error executing row event: 'Table '%s.%s' doesn't exist'", m.Database, m.Table)
}

// Decoder reads the images of one mapped table as rows of the replica's table.
// Columns are matched by position. Those that only the source has are dropped,
// and those that only the replica has count as absent from every image.
type Decoder struct{ table *schema.Table }

// NewDecoder checks the columns that both sides have. With the default
// replica_type_conversions they must agree in type and in size in bytes, or the
// replica stops with error 1677. Signedness, character set and the members of
// an ENUM may differ, and then the same bytes silently mean something else.
func NewDecoder(m *binlog.TableMap, t *schema.Table, d *profile.Dialect) (Decoder, error) {
	for i := range min(len(m.Columns), len(t.Columns)) {
		from, to := &m.Columns[i], logColumn(t.Columns[i], d)
		if from.Type != to.Type || from.Length != to.Length || from.Scale != to.Scale {
			return Decoder{}, sqlerr.New(mysql.ER_SLAVE_CONVERSION_FAILED,
				"Column %d of table '%s.%s' cannot be converted from type '%s' to type '%s'",
				i, t.Database, t.Name, sourceType(*from), replicaType(to, &t.Columns[i].Type))
		}
	}
	return Decoder{t}, nil
}

func isSizedString(c binlog.Column) bool {
	return c.Type == binlog.TypeChar || c.Type == binlog.TypeVarchar
}

func sourceType(c binlog.Column) string {
	if isSizedString(c) {
		return strings.TrimSuffix(c.String(), ")") + "(bytes))"
	}
	return c.String()
}

func replicaType(c binlog.Column, t *value.Type) string {
	if isSizedString(c) && t.Collation != nil {
		return fmt.Sprintf("%s(bytes) %s)", strings.TrimSuffix(c.String(), ")"), t.Collation.Charset.Name)
	}
	return t.String()
}

// Has reports whether an image holds the column with that ordinal.
func Has(image []binlog.Value, ordinal int) bool {
	return ordinal < len(image) && image[ordinal].Kind != binlog.KindAbsent
}

// Fill sets the columns of row that the image has, and leaves the rest. Filling
// a copy of the row that was found gives the outcome of an update.
func (d Decoder) Fill(row value.Row, image []binlog.Value) {
	for i, c := range d.table.Columns {
		switch {
		case !Has(image, i):
		case image[i].Kind == binlog.KindInt && c.Type.Base == value.TypeInt && !c.Type.Unsigned:
			row[i] = value.Int(int64(int32(image[i].Int))) // the commonest, without the detour
		case image[i].Kind != binlog.KindNull:
			row[i] = decode(&image[i], &c.Type)
		case c.NotNull: // the replica stores the default, with a warning in its error log
			row[i] = constantDefault(c)
		default:
			row[i] = value.Null
		}
	}
}

// FillNew makes a row of NULLs the one that an insert's image stands for. Absent
// columns get their defaults, where CURRENT_TIMESTAMP is now, in microseconds
// since 1970. An absent AUTO_INCREMENT column is left NULL.
func (d Decoder) FillNew(row value.Row, image []binlog.Value, now int64) error {
	for i, c := range d.table.Columns {
		switch {
		case Has(image, i), c.AutoIncrement:
		case c.Generated != nil || c.Default.Kind == schema.DefaultExpr:
			return sqlerr.Unsupported("a row event that leaves out the computed column %s.%s", d.table.Name, c.Name)
		case c.Default.Kind == schema.DefaultNow:
			if row[i] = value.Timestamp(value.RoundMicros(now, c.Type.Scale, true), c.Type.Scale); c.Type.Base != value.TypeTimestamp {
				row[i] = row[i].InZone(0)
			}
		default:
			row[i] = constantDefault(c)
		}
	}
	d.Fill(row, image)
	return nil
}

func constantDefault(c *schema.Column) value.Value {
	if c.Default.Kind == schema.DefaultConstant && (!c.NotNull || !c.Default.Value.IsNull()) {
		return c.Default.Value
	}
	return c.Type.Zero()
}

// decode reads a value of a logged column that NewDecoder has matched with t.
// Bytes that are no value of the type, which only a damaged log holds, give its zero.
func decode(v *binlog.Value, t *value.Type) value.Value {
	switch t.Base {
	case value.TypeTinyInt, value.TypeSmallInt, value.TypeMediumInt, value.TypeInt, value.TypeBigInt:
		spare := 64 - 8*t.IntegerBytes()
		if t.Unsigned {
			return value.Uint(uint64(v.Int) << spare >> spare)
		}
		return value.Int(v.Int << spare >> spare)
	case value.TypeDecimal:
		if n, ok := value.ParseDecimal(v.Text); ok && n.Scale() == t.Scale {
			return n
		}
	case value.TypeFloat:
		if isFinite(v.Float) {
			return value.Float(float32(v.Float))
		}
	case value.TypeDouble:
		if isFinite(v.Float) {
			return value.Double(v.Float)
		}
	case value.TypeBit:
		return value.Bit(uint64(v.Int), t.Length)
	case value.TypeYear:
		return value.Year(int(v.Int))
	case value.TypeEnum:
		return t.Enum(int(v.Int))
	case value.TypeSet:
		return t.Set(uint64(v.Int))
	case value.TypeJSON:
		return value.JSON(v.Text)
	case value.TypeTimestamp:
		return value.Timestamp(v.Int, t.Scale)
	case value.TypeDate, value.TypeDateTime, value.TypeTime:
		return decodeTemporal(v.Text, t)
	case value.TypeChar:
		if t.Collation == value.Binary {
			return value.Bytes(v.Text + strings.Repeat("\x00", max(t.Length-len(v.Text), 0)))
		}
		return decodeText(strings.TrimRight(v.Text, " "), t.Collation)
	default:
		return decodeText(v.Text, t.Collation)
	}
	return t.Zero()
}

func isFinite(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }

func decodeTemporal(text string, t *value.Type) value.Value {
	if t.Base == value.TypeTime {
		if v, _ := value.String(text).ToTime(value.TimeRules{LastFraction: true}); !v.IsNull() {
			return value.Time(v.Parts(), t.Scale)
		}
		return t.Zero()
	}
	v, _ := value.String(text).ToDateTime(value.TimeRules{})
	switch {
	case v.IsNull():
		return t.Zero()
	case t.Base == value.TypeDateTime:
		return value.DateTime(v.Parts(), t.Scale)
	}
	return v
}

func decodeText(text string, collation *value.Collation) value.Value {
	if collation == nil || collation == value.Binary {
		return value.Bytes(text)
	}
	return value.String(collation.Charset.Decode(text))
}
