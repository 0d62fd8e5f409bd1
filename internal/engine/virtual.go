package engine

import (
	"fmt"
	"strings"
	"sync"

	"github.com/lockstep/lockstep/internal/profile"
	"github.com/lockstep/lockstep/internal/query"
	"github.com/lockstep/lockstep/internal/schema"
	"github.com/lockstep/lockstep/internal/sql"
	"github.com/lockstep/lockstep/internal/sqlerr"
	"github.com/lockstep/lockstep/internal/storage"
	"github.com/lockstep/lockstep/internal/value"
)

const (
	informationSchema = "information_schema"
	performanceSchema = "performance_schema"
)

func isVirtualDatabase(name string) bool {
	if len(name) < len(informationSchema) {
		return name == "sys"
	}
	return strings.EqualFold(name, informationSchema) || strings.EqualFold(name, performanceSchema)
}

// virtualColumns gives MySQL 8's columns of each table that the server makes up
// on reading. A name that ends in # is an integer; the others are text.
var virtualColumns = map[string]string{
	"performance_schema.data_locks": `ENGINE ENGINE_LOCK_ID ENGINE_TRANSACTION_ID# THREAD_ID# EVENT_ID# OBJECT_SCHEMA OBJECT_NAME
		PARTITION_NAME SUBPARTITION_NAME INDEX_NAME OBJECT_INSTANCE_BEGIN# LOCK_TYPE LOCK_MODE LOCK_STATUS LOCK_DATA`,
	"performance_schema.data_lock_waits": `ENGINE REQUESTING_ENGINE_LOCK_ID REQUESTING_ENGINE_TRANSACTION_ID# REQUESTING_THREAD_ID#
		REQUESTING_EVENT_ID# REQUESTING_OBJECT_INSTANCE_BEGIN# BLOCKING_ENGINE_LOCK_ID BLOCKING_ENGINE_TRANSACTION_ID#
		BLOCKING_THREAD_ID# BLOCKING_EVENT_ID# BLOCKING_OBJECT_INSTANCE_BEGIN#`,
	"performance_schema.metadata_locks": `OBJECT_TYPE OBJECT_SCHEMA OBJECT_NAME COLUMN_NAME OBJECT_INSTANCE_BEGIN# LOCK_TYPE
		LOCK_DURATION LOCK_STATUS SOURCE OWNER_THREAD_ID# OWNER_EVENT_ID#`,
	"performance_schema.processlist": processColumns,
	"information_schema.processlist": processColumns,
	"information_schema.innodb_trx": `trx_id# trx_state trx_started trx_requested_lock_id trx_wait_started trx_weight# trx_mysql_thread_id# trx_query
		trx_lock_structs# trx_rows_locked# trx_rows_modified# trx_isolation_level`,
	"information_schema.schemata": `CATALOG_NAME SCHEMA_NAME DEFAULT_CHARACTER_SET_NAME DEFAULT_COLLATION_NAME SQL_PATH`,
	"information_schema.tables": `TABLE_CATALOG TABLE_SCHEMA TABLE_NAME TABLE_TYPE ENGINE VERSION# ROW_FORMAT TABLE_ROWS#
		AVG_ROW_LENGTH# DATA_LENGTH# MAX_DATA_LENGTH# INDEX_LENGTH# DATA_FREE# AUTO_INCREMENT# CREATE_TIME UPDATE_TIME
		CHECK_TIME TABLE_COLLATION CHECKSUM# CREATE_OPTIONS TABLE_COMMENT`,
	"information_schema.columns": `TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME ORDINAL_POSITION# COLUMN_DEFAULT IS_NULLABLE
		DATA_TYPE CHARACTER_MAXIMUM_LENGTH# NUMERIC_PRECISION# NUMERIC_SCALE# DATETIME_PRECISION# CHARACTER_SET_NAME COLLATION_NAME
		COLUMN_TYPE COLUMN_KEY EXTRA COLUMN_COMMENT GENERATION_EXPRESSION`,
	"information_schema.statistics": `TABLE_CATALOG TABLE_SCHEMA TABLE_NAME NON_UNIQUE# INDEX_SCHEMA INDEX_NAME SEQ_IN_INDEX#
		COLUMN_NAME COLLATION CARDINALITY# SUB_PART# PACKED NULLABLE INDEX_TYPE COMMENT INDEX_COMMENT`,
	"information_schema.table_constraints": `CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_SCHEMA TABLE_NAME
		CONSTRAINT_TYPE ENFORCED`,
	"information_schema.key_column_usage": `CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_CATALOG TABLE_SCHEMA
		TABLE_NAME COLUMN_NAME ORDINAL_POSITION# POSITION_IN_UNIQUE_CONSTRAINT# REFERENCED_TABLE_SCHEMA REFERENCED_TABLE_NAME
		REFERENCED_COLUMN_NAME`,
	"information_schema.referential_constraints": `CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME UNIQUE_CONSTRAINT_CATALOG
		UNIQUE_CONSTRAINT_SCHEMA UNIQUE_CONSTRAINT_NAME MATCH_OPTION UPDATE_RULE DELETE_RULE TABLE_NAME REFERENCED_TABLE_NAME`,
	// These list what cannot be created here, and have the columns that tools ask for.
	"information_schema.files":      `FILE_NAME FILE_TYPE TABLESPACE_NAME LOGFILE_GROUP_NAME ENGINE TOTAL_EXTENTS# EXTENT_SIZE# INITIAL_SIZE# EXTRA`,
	"information_schema.partitions": `TABLE_CATALOG TABLE_SCHEMA TABLE_NAME PARTITION_NAME TABLESPACE_NAME`,
	"information_schema.routines":   `SPECIFIC_NAME ROUTINE_CATALOG ROUTINE_SCHEMA ROUTINE_NAME ROUTINE_TYPE ROUTINE_DEFINITION`,
	"information_schema.triggers":   `TRIGGER_CATALOG TRIGGER_SCHEMA TRIGGER_NAME EVENT_MANIPULATION EVENT_OBJECT_SCHEMA EVENT_OBJECT_TABLE`,
	"information_schema.views":      `TABLE_CATALOG TABLE_SCHEMA TABLE_NAME VIEW_DEFINITION`,
}

const processColumns = `ID# USER HOST DB COMMAND TIME# STATE INFO`

// virtualDefinitions caches the definitions, by lower-case full name.
var virtualDefinitions sync.Map

func virtualTable(name sql.TableName) (*schema.Table, error) {
	key := strings.ToLower(name.String())
	if def, ok := virtualDefinitions.Load(key); ok {
		return def.(*schema.Table), nil
	}
	columns, ok := virtualColumns[key]
	if !ok {
		return nil, sqlerr.Unsupported("the table %s", name)
	}
	database, table, _ := strings.Cut(key, ".")
	stmt := &sql.CreateTable{Table: sql.TableName{Database: database, Name: table}}
	for column := range strings.FieldsSeq(columns) {
		spec := sql.TypeSpec{Name: "text", Length: sql.Unspecified, Scale: sql.Unspecified}
		column, isInteger := strings.CutSuffix(column, "#")
		if isInteger {
			spec.Name, spec.Unsigned = "bigint", true
		}
		stmt.Columns = append(stmt.Columns, sql.ColumnDef{Name: column, Type: spec})
	}
	def, err := schema.Create(stmt, nil, &schema.Env{Dialect: &profile.Default().Dialect, Collation: value.UTF8MB4General})
	if err != nil {
		panic(fmt.Sprintf("engine: defining %s: %v", key, err))
	}
	cached, _ := virtualDefinitions.LoadOrStore(key, def)
	return cached.(*schema.Table), nil
}

func (s *Session) scanVirtual(q *query.Scan) error {
	s.markGlobal()
	for i, row := range s.virtualRows(q.Table.Name) {
		if _, more, err := offer(q, append(row, value.Int(int64(i)))); err != nil || !more {
			return err
		}
	}
	return nil
}

func (s *Session) virtualRows(table string) []value.Row {
	switch table {
	case "data_locks":
		return s.Server.dataLocks()
	case "data_lock_waits":
		return s.Server.dataLockWaits()
	case "metadata_locks":
		return s.Server.metadataLocks()
	case "innodb_trx":
		return s.Server.innodbTransactions()
	case "processlist":
		return s.processList()
	case "schemata":
		return s.schemata()
	case "tables":
		return s.eachTable(s.tablesRow)
	case "columns":
		return s.eachTable(s.columnsRows)
	case "statistics":
		return s.eachTable(s.statisticsRows)
	case "table_constraints":
		return s.eachConstraint(tableConstraints)
	case "key_column_usage":
		return s.eachConstraint(keyColumnUsage)
	case "referential_constraints":
		return s.eachConstraint(s.referentialConstraints)
	case "partitions":
		return s.eachTable(func(*storage.Table) []value.Row { return []value.Row{make(value.Row, 2)} })
	default:
		return nil
	}
}
