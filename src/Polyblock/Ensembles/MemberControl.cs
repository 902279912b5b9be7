namespace Polyblock;

/// <summary>The time, step and Newton iteration of the member in one lane, under the rules of a single solve.</summary>
internal sealed class MemberControl(Problem problem, int stages)
{
    private readonly double noise = RadauRules.Noise(problem.Tolerances);
    private readonly Newton newton = new();
    private StepController controller;
    private double step, lastStep, expectedRate;
    private int failures;
    private long tries;

    /// <summary>The member's place in its batch.</summary>
    public int Member { get; private set; }

    public double Time { get; private set; } = problem.Start;

    /// <summary>The end of the step being tried.</summary>
    public double Next { get; private set; }

    /// <summary>That step over the last one that was accepted.</summary>
    public double Ratio => (Next - Time) / lastStep;

    public bool IsOutOfSteps => tries > problem.Options.MaxSteps;

    public void Start(int member, double firstStep)
    {
        (Member, Time, step, lastStep) = (member, problem.Start, firstStep, double.PositiveInfinity);
        (controller, expectedRate, failures, tries) = (default, 1, 0, 0);
    }

    /// <summary>Chooses the next step; false if there is none to try.</summary>
    public bool Plan()
    {
        Next = StepLimits.NextTime(Time, problem.End, step, problem.Options.MaxStep);
        newton.Begin(Math.Max(RadauRules.NewtonTolerance, noise), noise, RadauRules.MostIterations, expectedRate);
        return Next != Time && ++tries <= problem.Options.MaxSteps;
    }

    /// <inheritdoc cref="Newton.Judge"/>
    public bool? Judge(double correction) => newton.Judge(correction);

    /// <summary>Hears the error of a step whose stages converged, and returns whether it stands.</summary>
    public bool Accepts(double error)
    {
        double length = Math.Abs(Next - Time);
        expectedRate = RadauRules.ExpectedRate(newton, expectedRate);
        if (!(error <= 1))
        {
            step = length * controller.Reject(error, stages + 1, RadauRules.Safety);
            return false;
        }
        double ratio = Math.Min(controller.Accept(length, error, stages + 1, RadauRules.Safety), RadauRules.MostGrowth(newton));
        (step, lastStep, Time, failures) = (length * ratio, Next - Time, Next, 0);
        return true;
    }

    /// <summary>
    /// Hears of a step that had no error estimate, and returns whether the last step still makes a good guess.
    /// </summary>
    public bool Retreat()
    {
        (step, expectedRate) = (Math.Abs(Next - Time) * RadauRules.Retreat(failures, controller), 1);
        controller.Fail();
        return ++failures < 2;
    }
}
