package dates

import (
	"math/bits"
	"strings"
	"sync/atomic"
	"time"
)

// A Calendar says on which days a market is open.
type Calendar uint8

// The calendars.
const (
	NoCalendar Calendar = iota // every day is a business day, weekends included
	Target                     // the euro area's payment system
	US                         // the US government bond market
	UK                         // the banks of England and Wales
)

var calendarNames = [...]string{"none", "target", "us", "uk"}

// ParseCalendar returns the calendar with that name, in any case.
func ParseCalendar(name string) (Calendar, error) {
	for c, known := range calendarNames {
		if strings.EqualFold(name, known) {
			return Calendar(c), nil
		}
	}
	return 0, unknownName("calendar", name, calendarNames[:])
}

// Adjust applies the modified following convention: the first business day from
// d on, or the last one before d if its month has no more.
func (c Calendar) Adjust(d Date) Date { return c.adjust(d.civil()).date }

func (c Calendar) adjust(d civil) civil {
	if c == NoCalendar {
		return d
	}
	open := c.openDays(d.month)
	shift := min(bits.TrailingZeros32(open>>(d.day&31)), bits.Len32(open)-1-d.day)
	return civil{d.date + Date(shift), d.month, d.day + shift}
}

// endsMonth reports whether the month of d has no business day after d.
func (c Calendar) endsMonth(d civil) bool {
	return d.date >= c.adjust(d.month.day(lastDay)).date
}

// The cache covers every year that can be written as a date.
const (
	firstCachedMonth = 12*shiftYears - 2 // January of year 0
	cachedMonths     = 12 * 10_000
)

// openDaysCache is filled a year at a time on first use; zero means not yet.
// Goroutines that race to fill a year store the same bits, so there is no lock.
var openDaysCache [len(calendarNames) - 1][cachedMonths]atomic.Uint32

// openDays returns the business days of a month: bit n stands for day n.
func (c Calendar) openDays(m yearMonth) uint32 {
	if i := m - firstCachedMonth; i < cachedMonths {
		if open := openDaysCache[c-1][i].Load(); open != 0 {
			return open
		}
	}
	return c.cacheYearOf(m)
}

// cacheYearOf works out the year that holds m, and returns the open days of m.
func (c Calendar) cacheYearOf(m yearMonth) uint32 {
	january := monthOf(m.year(), 1)
	var months [12]uint32
	for i := range months {
		months[i] = weekdays(january + yearMonth(i))
	}
	for _, holiday := range c.holidays(m.year()) {
		if d := holiday.civil(); d.month-january < 12 {
			months[d.month-january] &^= 1 << d.day
		}
	}
	if first := january - firstCachedMonth; first < cachedMonths {
		for i, open := range months {
			openDaysCache[c-1][int(first)+i].Store(open)
		}
	}
	return months[m-january]
}

func weekdays(m yearMonth) (days uint32) {
	for day := 1; day <= m.length(); day++ {
		if w := m.day(day).date.Weekday(); w != time.Saturday && w != time.Sunday {
			days |= 1 << day
		}
	}
	return days
}
