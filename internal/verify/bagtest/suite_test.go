package bagtest

import (
	"strings"
	"testing"

	"github.com/shoal/shoal/internal/verify/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var suite = Suite[fault]{
	Words:      Of(newTestBag[uint64]),
	Pointers:   Of(newTestBag[*Box]),
	Interfaces: Of(newTestBag[any]),
	Empties:    Of(newTestBag[struct{}]),
	Pages:      Of(newTestBag[Page]),
}

func TestACorrectBagPasses(t *testing.T) { suite.RunAll(t, "locked", none) }

func TestEveryCheckCanFail(t *testing.T) {
	const lost, extra, falseEmpty = "lost", "twice", "false empty"
	catches := map[string]map[fault]string{
		"MatchesAMultiset":                      {buffersPuts: "was empty", keepsTheBatch: "did not hold"},
		"CarriesAnyType":                        {losesZeroValues: lost, keepsTheBatch: lost},
		"NoHandleStrandsItems":                  {buffersPuts: lost, prefetchesGets: lost},
		"NoHandleStrandsItemsAfterALongRun":     {buffersPuts: lost, prefetchesGets: lost},
		"ExactlyOnce":                           {losesAnItem: lost, repeatsAnItem: extra, peeksThenPops: extra},
		"ExactlyOnceOnManyThreads":              {peeksThenPops: extra},
		"ItemsSurviveABusyCollector":            {losesAnItem: lost},
		"HandlesPassBetweenGoroutines":          {repeatsAnItem: extra},
		"NeverFalselyEmpty":                     {searchesOnce: falseEmpty, emptyWhenBusy: falseEmpty},
		"HistoriesAreLinearizable":              {emptyWhenBusy: "not linearizable", buffersPuts: "not linearizable"},
		"HistoriesAreLinearizableAfterALongRun": {buffersPuts: "not linearizable"},
		"KeepsOnlyItsItemsAlive":                {remembersTheLastItem: "kept alive", losesAnItem: "was collected"},
		"HandlesOutliveTheBag":                  {losesAnItem: lost},
		"DroppedBagFreesItsItems":               {isNeverCollected: "keeps its items"},
		"UseAfterReleasePanics":                 {ignoresRelease: "did not panic"},
		"SecondReleaseDoesNothing":              {releasesTwice: lost},
		"ZeroValuesPanic":                       {acceptsZeroValues: "did not panic"},
		"MemoryForgetsABurst":                   {keepsItsRoom: "still held"},
		"MemoryForgetsReleasedHandles":          {remembersHandles: "still held"},
		"MemoryForgetsDroppedHandles":           {remembersHandles: "still held"},
		"DroppedBagsGiveMemoryBack":             {isNeverCollected: "still held"},
		"ShortLivesStayWithinTheMemoryLimit":    {isNeverCollected: "at its peak"},
		"IdleBagsKeepNoReserve":                 {keepsItsRoom: "still held"},
		"SharedProducerIsARace":                 {locksItsHandles: "no race"},
		"SharedConsumerIsARace":                 {locksItsHandles: "no race"},
	}
	for _, c := range checks {
		t.Run(c.name, func(t *testing.T) {
			if len(catches[c.name]) == 0 {
				t.Fatal("no broken bag shows that this check can fail")
			}
			if c.group == Races && !testkit.Race {
				t.Skip("needs -race")
			}
			for f, want := range catches[c.name] {
				zeroValuesAreAccepted = f == acceptsZeroValues
				got := testkit.Complaints(t, func(t testing.TB) { c.run(t, bagsOf(suite.With(f))) })
				zeroValuesAreAccepted, neverCollected = false, nil
				if !strings.Contains(got, want) && !t.Skipped() {
					t.Errorf("with fault %d the check reported %q, want %q", f, got, want)
				}
			}
		})
	}
}
