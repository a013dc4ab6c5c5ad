package slurm

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestOnlyAHopelessWaitIsStuck(t *testing.T) {
	for reason, want := range map[string]bool{
		"PartitionTimeLimit": true, "QOSMaxWallDurationPerJobLimit": true, "AssocMaxCpuPerJobLimit": true,
		"QOSMaxMemoryPerJob": true, "DependencyNeverSatisfied": true,
		"PartitionConfig": true, "QOSMinCpuNotSatisfied": true, "QOSMinGRES": true, "AssocMaxMemPerNode": true,
		"QOSMaxCpuPerNode": true, "AccountNotAllowed": true, "QOSNotAllowed": true, "MaxMemPerLimit": true,
		"InvalidAccount": false, "JobArrayTaskLimit": false, "QOSMaxNodePerUserLimit": false, "PartitionDown": false,
		"Priority": false, "Resources": false, "Dependency": false, "QOSMaxJobsPerUserLimit": false, "AssocMaxJobsLimit": false,
	} {
		if got := (Task{State: "PENDING", Reason: reason}).Stuck(); got != want {
			t.Errorf("%s: Stuck is %v", reason, got)
		}
	}
}

func FuzzOutput(f *testing.F) {
	f.Add("CLUSTER: a\n0|PENDING|ReqNodeNotAvail, a|b\r\nN/A|RUNNING|None\n99999999999999999999|FAILED|")
	f.Add("MaxArraySize            = 1001\nSchedulerParameters     = max_array_tasks=5")
	f.Fuzz(func(t *testing.T, out string) {
		if limit, err := parseArrayLimit(out); err == nil && limit < 1 {
			t.Errorf("the limit is %d", limit)
		}
		tasks, _ := parseTasks(out)
		var printed strings.Builder
		for _, task := range tasks {
			fmt.Fprintf(&printed, "%d|%s|%s\n", task.Index, task.State, task.Reason)
		}
		if again, err := parseTasks(printed.String()); err != nil || !slices.Equal(again, tasks) {
			t.Errorf("%v came back as %v, %v", tasks, again, err)
		}
	})
}
