using System.Numerics;

namespace Polyblock;

/// <summary>Solves the members of a batch eight at a time, giving a lane its next member when it comes free.</summary>
internal sealed class LaneSolver
{
    // Neighbours that start together need about as many iterations at each step. So a free lane waits for the others,
    // for up to this share of the steps since the last start.
    private const double Patience = 0.3;

    private readonly Problem problem;
    private readonly MemberSystem.Binding<Real> single;
    private readonly FirstStep firstStep;
    private readonly MemberStages stages;
    private readonly MemberControl[] controls;
    private readonly double[] state, slope;
    private LaneSet busy;
    private Lanes8 times, ends, ratios;

    /// <param name="system">The system of <paramref name="problem"/>, whose parameters this solver will change.</param>
    /// <param name="problem">What the members share.</param>
    /// <param name="order">Radau's order, or null for the highest.</param>
    public LaneSolver(MemberSystem system, Problem problem, int? order)
    {
        var tableau = MemberTableau.OfStages((order + 1) / 2 ?? StageValues.Count);
        (this.problem, single, firstStep, stages) = (problem, system.Bind<Real>(), new(problem), new(system, problem, tableau));
        (state, slope) = (new double[problem.Size], new double[problem.Size]);
        controls = [.. Enumerable.Range(0, Lanes8.Count).Select(_ => new MemberControl(problem, tableau.Stages))];
    }

    /// <summary>The members' results. One whose steps shrank to nothing has none, and needs a closer look.</summary>
    public MemberResult?[] Solve(EnsembleMember[] batch, Func<EnsembleMember, bool> suits, CancellationToken cancellation)
    {
        var results = new MemberResult?[batch.Length];
        int next = 0;
        long waited = 0, age = 0;
        while (next < batch.Length || busy != LaneSet.None)
        {
            cancellation.ThrowIfCancellationRequested();
            age++;
            if (busy == LaneSet.None || (busy != LaneSet.All && ++waited > Patience * age))
            {
                for (waited = age = 0; busy != LaneSet.All && next < batch.Length; next++)
                {
                    if (suits(batch[next]))
                        Admit(next, batch[next]);
                }
            }
            Plan(batch, results);
            if (busy != LaneSet.None)
                TrySteps();
        }
        return results;
    }

    private static int First(LaneSet lanes) => BitOperations.TrailingZeroCount((int)lanes);

    private static LaneSet Only(int lane) => (LaneSet)(1 << lane);

    private void Admit(int index, EnsembleMember member)
    {
        for (int i = 0; i < state.Length; i++)
            state[i] = member.InitialState[i];
        for (int k = 0; k < single.Parameters.Length; k++)
            single.Parameters[k] = member.Parameters[k];
        double step = problem.Options.FirstStep
            ?? RadauRules.FirstStep * firstStep.Euler(problem.Start, state, problem.End, slope);

        // Idle lanes are computed too. They copy the first member, so that they hold nothing slow such as NaN.
        int lane = First(~busy);
        for (int idle = 1; busy == LaneSet.None && idle < Lanes8.Count; idle++)
            stages.Load(idle, member);
        if (busy == LaneSet.None)
            (times, ends, ratios) = (problem.Start, StepLimits.NextTime(problem.Start, problem.End, step, double.MaxValue), 0);
        stages.Load(lane, member);
        controls[lane].Start(index, step);
        busy |= Only(lane);
    }

    /// <summary>Gives each busy lane its next step, or frees it.</summary>
    private void Plan(EnsembleMember[] batch, MemberResult?[] results)
    {
        for (LaneSet rest = busy; rest != LaneSet.None; rest &= rest - 1)
        {
            int lane = First(rest);
            MemberControl control = controls[lane];
            if (control.Plan())
            {
                Doubles.Of(ref times, lane) = control.Time;
                Doubles.Of(ref ends, lane) = control.Next;
                Doubles.Of(ref ratios, lane) = control.Ratio;
                continue;
            }
            busy &= ~Only(lane);
            Doubles.Of(ref ratios, lane) = 0;
            if (control.Time == problem.End || control.IsOutOfSteps)
            {
                FailureReason? failure = control.IsOutOfSteps ? FailureReason.TooManySteps : null;
                results[control.Member] = new(batch[control.Member], control.Time, stages.State(lane), failure);
            }
        }
    }

    private void TrySteps()
    {
        LaneSet converged = Converge(busy & stages.Begin(times, ends, ratios)), accepted = LaneSet.None;
        Lanes8 errors = stages.Error();
        for (LaneSet rest = busy; rest != LaneSet.None; rest &= rest - 1)
        {
            int lane = First(rest);
            double error = Doubles.Of(ref errors, lane);
            if (converged.Contains(lane) && double.IsFinite(error))
                accepted |= controls[lane].Accepts(error) ? Only(lane) : LaneSet.None;
            else if (!controls[lane].Retreat())
                stages.Forget(lane);
        }
        stages.Accept(accepted);
    }

    private LaneSet Converge(LaneSet iterating)
    {
        LaneSet converged = LaneSet.None;
        while (iterating != LaneSet.None)
        {
            Lanes8 sizes = stages.Correct(iterating);
            for (LaneSet rest = iterating; rest != LaneSet.None; rest &= rest - 1)
            {
                int lane = First(rest);
                if (controls[lane].Judge(Doubles.Of(ref sizes, lane)) is not { } success)
                    continue;
                iterating &= ~Only(lane);
                converged |= success ? Only(lane) : LaneSet.None;
            }
        }
        return converged;
    }
}
