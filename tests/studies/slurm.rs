//! A job array is submitted once, wherever it goes. Shell scripts play `sbatch` and `squeue`.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use super::Desk;

/// Queues job 7 in a file named after its cluster, and runs nothing.
const SBATCH: &str = r#"#!/bin/sh
cluster=${SBATCH_CLUSTERS-$SLURM_CLUSTERS} partition=main silent=$SBATCH_WAIT
for option; do
    case $option in
        --clusters=*) cluster=${option#*=} ;;
        -M*) cluster=${option#-M} ;;
        --partition=*) partition=${option#*=} ;;
        --quiet | --wait) silent=yes ;;
    esac
done
echo "$partition" >"queue-${cluster:-local}"
echo "${cluster:-local}" >>submissions
echo "Welcome. 120 hours are left."
[ -n "$silent" ] || echo "7${cluster:+;$cluster}"
"#;

/// Shows one cluster's queue, less what the real one would hide.
const SQUEUE: &str = r#"#!/bin/sh
cluster=$SLURM_CLUSTERS all=
for option; do
    case $option in
        --clusters=*) cluster=${option#*=} ;;
        --all) all=yes ;;
    esac
done
[ -z "$cluster" ] || echo "CLUSTER: $cluster"
if [ -e "queue-${cluster:-local}" ]; then
    read -r partition <"queue-${cluster:-local}"
    [ "$partition" != hidden ] || [ -n "$all" ] || exit 0
    [ "${SQUEUE_PARTITION-$partition}" = "$partition" ] || exit 0
    [ "${SQUEUE_STATES-all}" = all ] || exit 0
    echo 7
elif [ "$SQUEUE_STATES" = all ]; then
    echo 7
fi
"#;

const STUDY: &str = "experiment delta --repeats 1 --slurm=2 --detach --out out";
const JOB_FILE: &str = "out/journal/slurm.job";

pub fn login_node() -> Desk {
    let desk = Desk::new();
    for (name, script) in [("bin/sbatch", SBATCH), ("bin/squeue", SQUEUE)] {
        desk.write(name, script);
        fs::set_permissions(desk.path(name), Permissions::from_mode(0o755)).unwrap();
    }
    desk
}

/// Runs the study with the mocks alone on its path. `setting` is an option or a variable.
fn submit(desk: &Desk, setting: &str) -> Result<(), String> {
    let mut command = desk.command(STUDY);
    command.env_clear().env("PATH", desk.path("bin"));
    if setting.starts_with('-') {
        command.arg(format!("--sbatch={setting}"));
    } else {
        command.envs(setting.split_once('='));
    }
    let output = command.output().unwrap();
    output.status.success().then_some(()).ok_or(String::from_utf8(output.stderr).unwrap())
}

#[test]
fn an_array_is_submitted_again_only_once_it_has_ended() {
    for (first, later, cluster) in [
        ("", "", "local"),
        ("--clusters=other", "--clusters=other", "other"),
        ("--clusters=other", "", "other"),
        ("SBATCH_CLUSTERS=other", "SLURM_CLUSTERS=third", "other"),
        ("", "SLURM_CLUSTERS=other", "local"),
        ("--partition=hidden", "", "local"),
        ("", "SQUEUE_PARTITION=debug", "local"),
        ("", "SQUEUE_STATES=running", "local"),
        ("", "SQUEUE_STATES=all", "local"),
        ("SBATCH_WAIT=1", "", "local"),
        ("--quiet", "", "local"),
    ] {
        let desk = login_node();
        submit(&desk, first).unwrap();
        submit(&desk, later).unwrap();
        assert_eq!(desk.read("submissions"), format!("{cluster}\n"), "{first}, {later}");

        fs::remove_file(desk.path(&format!("queue-{cluster}"))).unwrap();
        submit(&desk, later).unwrap();
        assert_eq!(desk.read("submissions").lines().count(), 2, "{first}, {later}");
    }
}

/// As version 0.1.0 stored it.
#[test]
fn an_id_without_its_cluster_is_found() {
    for setting in ["", "--clusters=other", "-Mother", "SLURM_CLUSTERS=other"] {
        let desk = login_node();
        submit(&desk, setting).unwrap();
        desk.write(JOB_FILE, "7");
        submit(&desk, setting).unwrap();
        assert_eq!(desk.read("submissions").lines().count(), 1, "{setting}");
    }
}

#[test]
fn nothing_is_submitted_while_the_last_array_is_in_doubt() {
    let desk = login_node();
    submit(&desk, "").unwrap();
    desk.write("bin/squeue", "#!/bin/sh\necho no controller >&2; exit 1");
    assert!(submit(&desk, "").unwrap_err().contains("squeue failed: no controller"));
    desk.write(JOB_FILE, "seven");
    assert!(submit(&desk, "").unwrap_err().contains("slurm.job: this is not a job id"));
    assert_eq!(desk.read("submissions"), "local\n");
}
